module geoplace/example

go 1.18
