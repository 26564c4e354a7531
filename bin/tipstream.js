#!/usr/bin/env node
await import(process.argv[2] === 'replay' ? '../dist/replay/main.js' : '../dist/src/cli/main.js');
