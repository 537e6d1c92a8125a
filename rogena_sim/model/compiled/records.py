"""Records: classes with typed fields for mypy, and NumPy structured values at run time."""

import inspect
import operator
from collections.abc import Iterable
from typing import Any, ClassVar, Protocol, Self, TypeVar, cast, dataclass_transform, overload

import numpy as np
from numpy.typing import NDArray

Item = TypeVar("Item")

_FIELD_TYPES = {float: np.float64, int: np.int64, bool: np.bool_}


class Records(Protocol[Item]):
    """A structured array, as far as compiled code uses it."""

    def __len__(self) -> int: ...

    @overload
    def __getitem__(self, index: int) -> Item: ...

    @overload
    def __getitem__(self, index: slice) -> Self: ...

    def __setitem__(self, index: int, value: Item) -> None: ...


def as_array(records: Records[Item]) -> NDArray[np.void]:
    """The same array, typed for NumPy's operations on whole columns."""
    return cast("NDArray[np.void]", records)


def _field(name: str) -> property:
    return property(operator.itemgetter(name), lambda record, value: record.__setitem__(name, value))


@dataclass_transform(kw_only_default=True)
class Record:
    """The base of every record. A subclass declares `float`, `int` and `bool` fields, and gets a `dtype` from them.

    Calling the subclass gives a NumPy scalar with those attributes. That is no instance of it, so it has no methods.
    Compiled code reads the fields as attributes, and changes them in place.
    """

    dtype: ClassVar[np.dtype[np.void]]
    _defaults: ClassVar[dict[str, float]]

    def __init_subclass__(cls) -> None:
        fields: dict[str, Any] = {}
        for base in reversed(cls.__mro__[: cls.__mro__.index(Record)]):
            fields |= inspect.get_annotations(base)
        layout = np.dtype([(name, _FIELD_TYPES[kind]) for name, kind in fields.items()], align=True)
        # NumPy's own `record` would do, but it takes microseconds to look up any attribute.
        scalar = type(cls.__name__, (np.void,), {name: _field(name) for name in fields})
        cls.dtype = np.dtype((scalar, layout), align=True)
        cls._defaults = {name: getattr(cls, name, 0) for name in fields}

    def __new__(cls, **fields: Any) -> Self:
        values = cls._defaults | fields
        if len(values) > len(cls._defaults):
            raise TypeError(f"{cls.__name__} has no field {', '.join(fields.keys() - cls._defaults.keys())}")
        return cls.of_rows([tuple(values.values())])[0]

    @classmethod
    def blank(cls) -> Self:
        """A record for compiled code to fill."""
        return cls.array(1)[0]

    @classmethod
    def array(cls, size: int) -> Records[Self]:
        """An array of records whose fields are all zero."""
        return cast("Records[Self]", np.zeros(size, cls.dtype))

    @classmethod
    def of_rows(cls, rows: Iterable[tuple[float, ...]]) -> Records[Self]:
        """An array with a record for each tuple of values, which are in the order of the fields."""
        return cast("Records[Self]", np.array(list(rows), cls.dtype))

    @classmethod
    def typed(cls, array: NDArray[Any]) -> Records[Self]:
        """An array that NumPy has cut or joined from these records, with its type again."""
        return cast("Records[Self]", array.view(cls.dtype))

    @classmethod
    def copied(cls, record: Self, **fields: float) -> Self:
        """A copy that can be changed on its own, with other values in some fields."""
        # NumPy's own copy goes field by field, and takes ten times as long.
        copy: Any = np.frombuffer(bytearray(cast(Any, record).tobytes()), cls.dtype)[0]
        for name, value in fields.items():
            copy[name] = value
        return cast(Self, copy)
