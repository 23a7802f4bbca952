"""The terms that all algorithms share: rules, stopwatch, result and the best-points rule."""
