"""Series from netCDF files that follow the CF conventions, as Earth-system models write them."""
