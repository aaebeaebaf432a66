/** The subjects and metrics that targets and the chart look figures up by. */
export const SUBJECT = {
  handWritten: 'Hand-written workflow',
  handWrittenEager: 'Hand-written workflow, eager start',
  unit: 'Unit',
  workerClient: 'Unit through worker.client',
  inline: 'Inline unit through worker.client',
  bullmq: 'BullMQ',
  dbos: 'DBOS',
  bareStarts: 'Bare workflow starts',
  submitAll: 'submitAll',
  bullmqBulk: 'BullMQ, bulk add',
  handWrittenChildren: 'Hand-written children, 200 each',
  chunksOf200: 'Batch, chunks of 200',
  chunksOf1000: 'Batch, chunks of 1,000',
  embedded: 'Embedded server',
  untuned: 'Untuned dev server',
  ours: 'execution-units',
  sdk: "Temporal's SDK",
  fewStored: 'With a tenth stored',
  allStored: 'With all stored',
} as const;

export const METRIC = {
  roundTrip: 'round trip, ms',
  throughput: 'per second',
  starts: 'starts per second',
  items: 'items per second',
  import: 'import, ms',
  workerStart: 'worker start, ms',
  get: 'get, ms',
  list: 'first page of list, ms',
  overview: 'overview, ms',
} as const;
