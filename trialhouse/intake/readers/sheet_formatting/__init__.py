"""What a sheet shows and calamine does not give: errors, percentages, times and merged cells."""
