import { useServedApp } from './query/api/served-app.js';
import { oddNamesSuite } from './odd-names-suite.js';

oddNamesSuite(useServedApp());
