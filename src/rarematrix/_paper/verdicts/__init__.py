"""The paper's quantitative claims, each judged by a stated rule."""
