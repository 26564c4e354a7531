export const DATABASE_FILE = 'tipstream.db';

/** In the place of a folder, this names a database that ends with the process. */
export const IN_MEMORY = ':memory:';
