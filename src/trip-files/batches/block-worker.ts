import { fillBlock } from './fill-block.js';
import { serve } from './threads.js';

serve(fillBlock);
