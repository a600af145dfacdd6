"""Side-by-side timings. Run `python -m benchmarks` on an idle machine."""
