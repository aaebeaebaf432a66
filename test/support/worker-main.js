const { startWorker } = require('execution-units/worker');
const { pino } = require('pino');

const [handlersFile, options] = process.argv.slice(2);

process.on('disconnect', () => process.exit(1));

startWorker({
  ...JSON.parse(options),
  handlers: require(handlersFile),
  logger: pino({ level: 'fatal' }),
}).then(() => process.send('ready'));
