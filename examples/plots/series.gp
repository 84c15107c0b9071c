# Column names come from the data as text, and are never part of this script.
stats data using (first = $0 == 0 ? strcol("column") : first, last = strcol("column"), 0) nooutput
set multiplot layout (first eq last ? 1 : 2),1
set key top left horizontal outside
set xlabel "time"
set autoscale xfix
do for [panel = 1:(first eq last ? 1 : 2)] {
  column_name = panel == 1 ? first : last
  when(wanted) = strcol("column") eq column_name && strstrt(wanted, strcol("kind")) ? column("time") : NaN
  set ylabel column_name
  plot data using (when("smoothed filled")):(low("estimate", "variance")):(high("estimate", "variance")) @band, \
       "" using (when("forecast")):(low("estimate", "variance")):(high("estimate", "variance")) \
          with filledcurves linecolor rgb "#fbe3c8" notitle, \
       "" using (when("smoothed")):"reading" with points pointtype 7 pointsize 0.4 linecolor rgb "#777777" title "readings", \
       "" using (when("smoothed filled")):"estimate" with lines linecolor rgb "#1560a8" title "smoothed", \
       "" using (when("filled")):"estimate" with points pointtype 7 pointsize 0.5 linecolor rgb "#2e8b57" title "filled gaps", \
       "" using (when("forecast")):"estimate" @second title "forecast"
}
unset multiplot
