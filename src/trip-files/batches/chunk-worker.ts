import { readChunk } from '../formats/parquet-chunks.js';
import { serve } from './threads.js';

serve(readChunk);
