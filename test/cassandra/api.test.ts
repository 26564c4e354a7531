import { routesSuite } from '../pipeline/query/api/routes-suite.js';
import { useServedApp } from '../pipeline/query/api/served-app.js';
import { cassandraEnv } from './server.js';

routesSuite(useServedApp(cassandraEnv));
