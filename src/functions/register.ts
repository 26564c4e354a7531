import './lifecycle.js';
import './rides.js';
import './fares.js';
import './close-windows.js';
import './export-windows.js';
import './back-up.js';
import './http.js';
import './dashboard.js';
