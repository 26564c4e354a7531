import { app } from '@azure/functions';
import { hubTrigger } from './hub-trigger.js';
import { settings } from './runtime.js';

if (settings.hubSides.includes('fare')) app.eventHub('fares', hubTrigger('fare'));
