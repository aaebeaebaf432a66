module.exports = async function globalTeardown() {
  await globalThis.stopSharedServer?.();
};
