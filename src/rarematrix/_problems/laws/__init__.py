"""The law of one entry."""

from rarematrix._problems.laws.basic import diluted, discrete, normal, uniform
from rarematrix._problems.laws.parsing import parse
from rarematrix._problems.laws.summary import same_summary, summary

__all__ = ["diluted", "discrete", "normal", "parse", "same_summary", "summary", "uniform"]
