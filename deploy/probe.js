// A health check for an image that has no curl: exits with 0 when the URL answers with success.
fetch(process.argv[2]).then(async (response) => {
  console.log(await response.text());
  process.exitCode = response.ok ? 0 : 1;
});
