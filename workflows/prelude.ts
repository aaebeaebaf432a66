// Runs once in the sandbox of the library's own workers, before any unit.

// The SDK records a stack for every promise, for the Web UI's call stack, which is a large part of the time
// that a worker spends on a unit's workflow. These stacks would show only the library: a unit says what it
// waits for in its phase, and a handler's errors keep their stacks.
Error.stackTraceLimit = 0;
