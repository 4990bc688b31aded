"""A column of cells, held as codes into its distinct words so that a log of millions of rows stays small."""

import hashlib
import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Self

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from engine.core.arrays import Flags, Floats, Ints, Texts
from engine.core.errors import InputError

_FEW_WORDS = 300
"""Up to here, Python's patterns are quicker than Arrow's, which are compiled at each use."""


@dataclass(frozen=True)
class Words:
    """Text cells. Work is done once per distinct word, and spread over the rows by `codes`."""

    codes: Ints
    distinct: pd.Series

    @classmethod
    def of(cls, cells: Any) -> Self:
        """Any sequence of text as codes into its distinct cells."""
        codes, distinct = pd.factorize(pd.Series(cells, dtype="str"))
        return cls(codes.astype(np.int32), pd.Series(distinct, dtype="str"))

    def __len__(self) -> int:
        return len(self.codes)

    def __getitem__(self, row: int) -> str:
        return self.distinct.iloc[self.codes[row]]

    def spread(self, per_word: Any) -> NDArray[Any]:
        """A value per row, from a value per distinct word."""
        return np.asarray(per_word)[self.codes]

    @cached_property
    def _matched(self) -> dict[str, Flags]:
        return {}

    def matching(self, pattern: str) -> Flags:
        """Which distinct words match a pattern in full, in any letter case."""
        if len(self.distinct) > _FEW_WORDS:
            if pattern not in self._matched:
                self._matched[pattern] = self.distinct.str.fullmatch(pattern, case=False).to_numpy(dtype=bool)
            return self._matched[pattern].copy()
        matches = re.compile(pattern, re.IGNORECASE).fullmatch
        return np.array([len(word) < 500 and bool(matches(word)) for word in self.distinct.tolist()], dtype=bool)

    @property
    def text(self) -> Texts:
        """Every cell."""
        return self.spread(self.distinct.to_numpy(dtype=object))

    @property
    def filled(self) -> Flags:
        """Which cells hold anything."""
        is_few = len(self.distinct) <= _FEW_WORDS
        return self.spread((self.distinct.to_numpy(dtype=object) if is_few else self.distinct) != "")

    def keeping(self, rows: Flags | Ints) -> Self:
        """Some of the rows, and only the words that they use."""
        codes = self.codes[rows]
        used = np.bincount(codes, minlength=len(self.distinct)) > 0
        return type(self)((np.cumsum(used, dtype=np.int32) - 1)[codes], self.distinct[used].reset_index(drop=True))


@dataclass(frozen=True)
class Column:
    """A column both as typed and as numbers. One with no role is a stress or covariate, if a model names it."""

    words: Words
    numbers: Floats
    """NaN where a cell is empty or not a number."""
    unsettled: InputError | None = None
    """Set where the numbers can be read in two ways. It matters only once they are used."""

    @classmethod
    def joined(cls, columns: Sequence["Column"]) -> Self:
        """One below the other."""
        shifts = np.cumsum([0, *(len(column.words.distinct) for column in columns)])
        codes = np.concatenate([column.words.codes + shift for column, shift in zip(columns, shifts, strict=False)])
        merged = Words.of(pd.concat([column.words.distinct for column in columns], ignore_index=True))
        unsettled = next((column.unsettled for column in columns if column.unsettled), None)
        numbers = np.concatenate([column.numbers for column in columns])
        return cls(Words(merged.codes[codes], merged.distinct), numbers, unsettled)

    @classmethod
    def of_numbers(cls, numbers: Floats) -> Self:
        """Empty where a number is NaN."""
        codes, distinct = pd.factorize(numbers, use_na_sentinel=False)
        return cls(Words(codes, pd.Series(distinct).astype("str").fillna("")), numbers)

    @cached_property
    def text(self) -> Texts:
        """The cells with each number spelt one way, so that 8, 8.0 and 8,0 are one category. 007 stays as it is."""
        values = np.full(len(self.words.distinct), np.nan)
        values[self.words.codes] = self.numbers
        plain = [
            f"{value:.15g}" if np.isfinite(value) and not (word[0] == "0" and word[1:2].isdigit()) else word
            for word, value in zip(self.words.distinct, values, strict=True)
        ]
        return self.words.spread(np.array(plain, dtype=object))

    @property
    def is_numeric(self) -> bool:
        """Whether most filled cells hold numbers."""
        return bool(np.isfinite(self.numbers).sum() > self.words.filled.sum() / 2)

    @property
    def digest(self) -> bytes:
        """A hash of the content, which does not depend on how its numbers were spelt."""
        worded = self.words.keeping(np.isnan(self.numbers))
        hashes = worded.spread(pd.util.hash_array(worded.distinct.to_numpy(dtype=object)))
        return hashlib.sha256(self.numbers.tobytes() + hashes.tobytes()).digest()

    def keeping(self, rows: Flags | Ints) -> Self:
        """Some of the rows."""
        return replace(self, words=self.words.keeping(rows), numbers=self.numbers[rows])

    def at(self, rows: Ints) -> "Column":
        """Some of the rows, with an empty cell for each -1."""
        return Column.joined([self, Column.of_numbers(np.array([np.nan]))]).keeping(rows)
