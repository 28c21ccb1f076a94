"""Turns what a Python function returns into a number or named outputs that JSON can carry."""
import datetime
import math
import numbers
import sys
from collections.abc import Mapping, Sequence


class Unusable(Exception):
    def __init__(self, problem):
        super().__init__(
            problem + '. Return a number, a dict of numbers and lists such as {"cases": [3, 5]}, or a DataFrame '
            "with named columns."
        )


def is_a(value, package, *kinds):
    """A value can be of a package's type only if the model has imported that package."""
    module = sys.modules.get(package)
    return module is not None and isinstance(value, tuple(getattr(module, kind) for kind in kinds))


def is_pandas_gap(value):
    pandas = sys.modules.get("pandas")
    return pandas is not None and (value is pandas.NaT or value is getattr(pandas, "NA", None))


def unwrapped(value):
    """Python's own numbers, dates and lists, for NumPy's and for those of packages that follow it."""
    if is_a(value, "numpy", "ndarray", "generic"):
        if value.dtype.kind == "M":
            # Nanoseconds would become whole numbers.
            value = value.astype("datetime64[us]")
        elif value.dtype.kind == "m":
            value = value.astype("timedelta64[us]")
    return value.tolist() if hasattr(value, "tolist") else value


def is_list(value):
    return isinstance(value, Sequence) and not isinstance(value, (str, bytes))


def cell(value, where):
    if type(value) is float:
        return value if math.isfinite(value) else None
    if type(value) not in (int, str):
        value = unwrapped(value)
        if value is None or is_pandas_gap(value):
            return None
        if is_a(value, "pandas", "Period"):
            value = value.start_time
    if isinstance(value, str):
        return value
    if isinstance(value, (float, int, numbers.Real)) or is_a(value, "decimal", "Decimal"):
        return float(value) if math.isfinite(value) else None
    if isinstance(value, numbers.Complex):
        return {"re": cell(value.real, where), "im": cell(value.imag, where)}
    if isinstance(value, datetime.datetime) and value.time() == datetime.time():
        return value.date().isoformat()
    if isinstance(value, datetime.date):
        return value.isoformat()
    if is_list(value):
        raise Unusable(where + " has two or more dimensions, and no names for its columns")
    raise Unusable("{} holds a value of type {}".format(where, type(value).__name__))


def index_columns(index):
    """The levels of a pandas index that have a name or hold dates."""
    columns = []
    for position, name in enumerate(index.names):
        level = index.get_level_values(position)
        if name is not None or level.inferred_type in ("datetime64", "datetime", "date", "period"):
            columns.append(("date" if name is None else name, level))
    return columns


def fields_of(value):
    """The names and values of a dict or the like, or else None."""
    if isinstance(value, Mapping):
        return list(value.items())
    if isinstance(value, tuple) and hasattr(value, "_fields"):
        return list(zip(value._fields, value))
    if hasattr(type(value), "__dataclass_fields__"):
        return [(field.name, getattr(value, field.name)) for field in sys.modules["dataclasses"].fields(value)]
    return None


def columns_of(value, where):
    """The names and columns of a table, or else None."""
    if is_a(value, "pandas", "DataFrame"):
        if is_a(value.columns, "pandas", "RangeIndex", "MultiIndex"):
            raise Unusable(where + " is a DataFrame without one name for each column")
        index = [(name, level) for name, level in index_columns(value.index) if name not in value.columns]
        return index + [(name, column.array) for name, column in value.items()]
    if is_a(value, "numpy", "ndarray", "void") and value.dtype.names:
        return [(name, value[name]) for name in value.dtype.names]
    if isinstance(value, (list, tuple)) and value and all(fields_of(row) is not None for row in value):
        rows = [dict(fields_of(row)) for row in value]
        names = dict.fromkeys(name for row in rows for name in row)
        return [(name, [row.get(name) for row in rows]) for name in names]
    return None


def cells(value, where):
    value = list(value) if is_a(value, "pandas", "Series") or hasattr(value, "isna") else unwrapped(value)
    return [cell(item, where) for item in value] if is_list(value) else cell(value, where)


def named_outputs(fields):
    """A table among the fields gives its columns, and a Series its index as well."""
    outputs = {}

    def add(name, output):
        if outputs.setdefault(str(name), output) != output:
            raise Unusable('the answer has two different outputs named "{}"'.format(name))

    for name, value in fields:
        where = 'output "{}"'.format(name)
        inner = fields_of(value)
        columns = columns_of(value, where) if inner is None else None
        if is_a(value, "pandas", "Series"):
            columns = index_columns(value.index) + [(name, value.array)]
        if columns is None:
            add(name, cells(value, where) if inner is None else named_outputs(inner))
        else:
            for column, output in named_outputs(columns).items():
                add(column, output)
    return outputs


def series_fields(series):
    """Labels, as in the result of DataFrame.sum(), name one number each."""
    if series.index.name is None and series.index.inferred_type == "string":
        return list(series.items())
    return [(series.name if isinstance(series.name, str) else "value", series)]


def plain_answer(answer):
    if answer is None or isinstance(answer, str):
        raise Unusable("the function returned {!r:.80}".format(answer))
    fields = series_fields(answer) if is_a(answer, "pandas", "Series") else fields_of(answer)
    if fields is None:
        fields = columns_of(answer, "the answer")
    return {"value": cells(answer, "the answer")} if fields is None else named_outputs(fields)
