# Read before each example's script, with `name` set to the example's name.
set encoding utf8
set terminal pngcairo size 1000,620 font "sans,11" noenhanced
set output name.".png"
set datafile separator comma
set datafile columnheaders
data = name.".csv"

set grid linetype 1 linecolor rgb "#eeeeee"
set border 3
set tics nomirror
set key reverse Left samplen 2
set style fill solid 1 noborder

band = 'with filledcurves linecolor rgb "#cfe2f3" title "±2σ"'
estimate = 'with lines linewidth 2 linecolor rgb "#1560a8"'
readings = 'with points pointtype 7 pointsize 0.6 linecolor rgb "#777777"'
truth = 'with lines linewidth 1.5 dashtype 2 linecolor rgb "black" title "truth"'
second = 'with lines linewidth 2 linecolor rgb "#d9730d"'
third = 'with lines linewidth 2 linecolor rgb "#2e8b57"'
low(x, variance) = column(x) - 2 * sqrt(column(variance))
high(x, variance) = column(x) + 2 * sqrt(column(variance))
