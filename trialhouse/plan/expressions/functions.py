"""The functions that an expression may call.

They depend on their arguments alone: none reads a file, a setting or the clock, and none is
random, so the same data always gives the same values.
"""

_NUMBERS = """
    abs acos asin atan atan2 cbrt ceil ceiling cos exp factorial floor greatest isfinite isinf
    isnan least ln log log10 log2 mod pi pow power round round_even sign sin sqrt tan tanh trunc xor
"""
_TEXT = """
    char_length concat concat_ws contains ends_with format instr lcase left len length lower lpad
    ltrim position prefix printf regexp_extract regexp_full_match regexp_matches regexp_replace
    replace reverse right rpad rtrim split_part starts_with str_split string_split strip_accents
    strpos substr substring suffix trim ucase upper
"""
_DATES = """
    date_add date_diff date_part date_sub date_trunc datediff datepart datesub datetrunc day
    dayofmonth dayofweek dayofyear isodow last_day make_date month quarter strftime strptime
    to_days to_months to_weeks to_years try_strptime week year
"""
_LISTS = """
    array_contains array_length array_to_string list_avg list_bool_and list_bool_or list_concat
    list_contains list_count list_distinct list_extract list_filter list_has list_has_all
    list_has_any list_intersect list_max list_median list_min list_position list_reverse
    list_slice list_sort list_sum list_transform list_unique list_value list_zip
"""
_MISSING = "if ifnull nullif status"
_OVER_A_WAVE = """
    avg bool_and bool_or count count_star cume_dist dense_rank max mean median min mode
    percent_rank quantile_cont quantile_disc rank stddev stddev_pop stddev_samp sum var_pop
    var_samp variance
"""

ELAPSED = {"completed_years": "year", "completed_months": "month"}
"""Whole calendar units from one date to a later one, as an age is counted."""

SCALAR = frozenset([*(_NUMBERS + _TEXT + _DATES + _LISTS + _MISSING).split(), *ELAPSED])
WINDOW = frozenset(_OVER_A_WAVE.split())
