import { readdirSync, readFileSync } from 'node:fs';
import { createRequire } from 'node:module';

const require = createRequire(import.meta.url);
require('@kusto/language-service-next/bridge.min.js');
require('@kusto/language-service-next/Kusto.Language.Bridge.min.js');
const { GlobalState, KustoCode, Symbols, Syntax } = globalThis.Kusto.Language;

/** The columns of the workspace's tables that queries may use. */
const TABLES = {
  AppMetrics: 'Name: string, Sum: real, Min: real, Max: real',
  AppRequests: 'Name: string, Success: bool, ResultCode: string, DurationMs: real',
  AppExceptions: 'ProblemId: string, ExceptionType: string, InnermostMessage: string',
};
const SHARED = 'TimeGenerated: datetime, ItemCount: int, OperationName: string, Properties: dynamic';

const workspace = GlobalState.Default.WithDatabase(
  new Symbols.DatabaseSymbol.ctor(
    'workspace',
    Object.entries(TABLES).map(([name, own]) =>
      Symbols.TableSymbol.From(`(${SHARED}, ${own})`).WithName(name),
    ),
  ),
);
const listOf = (list) => globalThis.Bridge.toArray(list);

/** What Microsoft's parser and type checker find wrong. */
export const problemsIn = (query) =>
  listOf(KustoCode.ParseAndAnalyze(query, workspace).GetDiagnostics()).map(({ Message }) => Message);

/** The literals that `Name` is compared with. */
export function metricsIn(query) {
  const { Syntax: root } = KustoCode.Parse(query);
  const comparisons = [Syntax.BinaryExpression, Syntax.InExpression]
    .flatMap((kind) => listOf(root.GetDescendants(kind)))
    .filter(({ Left }) => Left.toString().trim() === 'Name');
  return comparisons
    .flatMap(({ Right }) => listOf(Right.GetDescendantsOrSelf(Syntax.LiteralExpression)))
    .map(({ LiteralValue }) => LiteralValue);
}

export const dimensionsIn = (query) => [...query.matchAll(/Properties\.(\w+)/g)].map(([, name]) => name);

/** Every saved query and alert, as `[path within bicep/, text]`. */
export const KQL_FILES = ['queries', 'alerts'].flatMap((folder) =>
  readdirSync(`bicep/${folder}`).map((name) => [
    `${folder}/${name}`,
    readFileSync(`bicep/${folder}/${name}`, 'utf8'),
  ]),
);
