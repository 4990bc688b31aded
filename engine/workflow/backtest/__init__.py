"""A study's model tested on the study's own records."""

from engine.workflow.backtest.running import Backtest, backtest, backtest_table

__all__ = ["Backtest", "backtest", "backtest_table"]
