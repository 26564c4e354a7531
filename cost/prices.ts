/** Pay-as-you-go list prices in US dollars, with no free grant taken off. docs/cost.md names the sources. */
export const PRICES = {
  // Infracost's recorded answers from Azure's price list, 2024-08-30.
  serverlessRequestUnit: 0.279 / 1e6,
  /** For each 100 RU/s of the hour's peak. */
  autoscaleHour: 0.012,
  cosmosGbMonth: 0.25,
  logGb: 2.99,

  // The same, 2024-07-01.
  throughputUnitMonth: 21.9,
  hubEvent: 0.028 / 1e6,
  blobWrite: 0.055 / 1e4,
  blobOther: 0.0044 / 1e4,
  /** Half the recorded price of hot storage that is kept in two regions. */
  blobGbMonth: 0.023,
  vaultOperation: 0.03 / 1e4,
  alertMonth: { everyFiveMinutes: 1.5, everyFifteenMinutes: 0.5 },

  // The same, 2026-05-04.
  tableOperation: 0.00036 / 1e4,
  tableGbMonth: 0.045,

  // Flex Consumption on demand, as quoted on 2025-05-22.
  functionGbSecond: 0.000026,
  functionExecution: 0.4 / 1e6,

  // A premium DBU is from Infracost, 2024-07-01. A Standard_DS3_v2 is from undated quotations: the usual one, and a low one.
  cluster: {
    asDocumented: { dbu: 0.55, nodeHour: 0.293 },
    cheapest: { dbu: 0.3, nodeHour: 0.229 },
  },
};

export const MONTH_HOURS = 730;
export const MONTH_SECONDS = MONTH_HOURS * 3600;
