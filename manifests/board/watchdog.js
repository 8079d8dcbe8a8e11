// The chip's task watchdog, which the SDK has no module for. Its C is in watchdog.c.
/* global native */

function followsFault() {
  return native("kalmite_watchdog_follows_fault").call(this);
}

function start(milliseconds) {
  return native("kalmite_watchdog_start").call(this, milliseconds);
}

function feed() {
  return native("kalmite_watchdog_feed").call(this);
}

export default Object.freeze({ followsFault, start, feed });
