"""Runs pipes of the occ tools, and gives their records to Python.

>>> import occ
>>> frame = occ.Pipe("occ-simulate --count 3", *occ.RETRIEVAL).dataframe()
"""

from ._errors import Failure, PipeError, StageWarning
from ._pipe import RETRIEVAL, Pipe, Stage
from ._run import Record
from ._tools import tool

__all__ = ["RETRIEVAL", "Failure", "Pipe", "PipeError", "Record", "Stage", "StageWarning", "tool"]
