import { correctionsSuite } from '../pipeline/operations/corrections-suite.js';
import { mainSuite } from '../pipeline/operations/main-suite.js';
import { useAzurite } from '../support/azurite.js';
import { useCql } from './cql.js';

const azurite = useAzurite();
const cql = useCql();

mainSuite(
  () => ({ ...azurite.env(), ...cql.env() }),
  () => ['--keyspace', 'CASSANDRA_KEYSPACE', cql.env().CASSANDRA_KEYSPACE],
);

correctionsSuite(() => ({ ...azurite.env(), ...cql.env() }));
