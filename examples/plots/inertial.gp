set terminal pngcairo size 1200,760 font "sans,11" noenhanced
set multiplot layout 3,2 title "Errors of simulated flights (dots) and the first one's ±3σ; GPS is out from 30 s to 40 s"
array states[6] = [0, 3, 6, 8, 9, 14]
array labels[6] = ["position x (m)", "velocity x (m/s)", "attitude about x (rad)", "attitude about z (rad)", \
                   "accelerometer bias x (m/s²)", "gyro bias z (rad/s)"]
set key off
set xlabel "time (s)"
set lmargin 12
do for [panel = 1:6] {
  set ylabel labels[panel]
  at(first) = column("state") == states[panel] && (!first || column("run") == 0) ? column("time") : NaN
  set datafile missing NaN
  plot data using (at(1)):(-3 * sqrt(column("variance"))):(3 * sqrt(column("variance"))) with filledcurves linecolor rgb "#cfe2f3", \
       "" using (at(0)):"error" with dots linecolor rgb "#1560a8"
}
unset multiplot
