import './lifecycle.js';
import './hub-trigger.js';
import './close-windows.js';
import './export-windows.js';
import './back-up.js';
import './notify.js';
import './http.js';
import './dashboard.js';
