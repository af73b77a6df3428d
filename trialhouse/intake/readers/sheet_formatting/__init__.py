"""What a sheet shows and calamine does not give: errors, percentages and merged cells."""
