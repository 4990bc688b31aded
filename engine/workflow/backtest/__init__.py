"""A study's model tested on the study's own records."""

from engine.workflow.backtest.running import Backtest, TooLittle, backtest, backtest_table, bias_over_time

__all__ = ["Backtest", "TooLittle", "backtest", "backtest_table", "bias_over_time"]
