set terminal pngcairo size 1200,760 font "sans,11" noenhanced
set xlabel "time (s)"
set lmargin 12
set datafile missing NaN

if (system("head -c 3 ".data) eq "job") {
  set multiplot layout 3,1 title "A real drive: errors against the data set's poses"
  of(job) = strcol("job") eq job ? column("time") : NaN
  set key at graph 1, 1 left
  set rmargin 28
  set ylabel "horizontal error (m)"
  array cases[2] = ["all fixes", "outage"]
  array titles[2] = ["With all fixes", "With no fixes from 25 s to 45 s"]
  do for [k = 1:2] {
    set title titles[k]
    plot data using (of(cases[k].": filtered")):"error" with lines linewidth 2 linecolor rgb "#1560a8" title "filtered", \
         "" using (of(cases[k]." and wheels: filtered")):"error" with lines linewidth 2 linecolor rgb "#d9730d" title "filtered, with wheels", \
         "" using (of(cases[k].": smoothed")):"error" with lines linewidth 2 linecolor rgb "#2e8b57" title "smoothed"
  }
  set title "The gyro's bias, as the filter finds it"
  set ylabel "rad/s"
  plot data using (of("all fixes: filtered")):"bias_x" with lines linewidth 2 linecolor rgb "#1560a8" title "forward", \
       "" using (of("all fixes: filtered")):"bias_y" with lines linewidth 2 linecolor rgb "#d9730d" title "right", \
       "" using (of("all fixes: filtered")):"bias_z" with lines linewidth 2 linecolor rgb "#2e8b57" title "down"
} else {
  set multiplot layout 3,2 title "Errors of simulated flights (dots) and the first one's ±3σ; no fixes from 30 s to 40 s"
  array members[6] = ["position", "velocity", "attitude", "attitude", "force_bias", "rate_bias"]
  array axes[6] = ["x", "x", "x", "z", "x", "z"]
  array labels[6] = ["position x (m)", "velocity x (m/s)", "attitude about x (rad)", "attitude about z (rad)", \
                     "accelerometer bias x (m/s²)", "gyro bias z (rad/s)"]
  set key off
  do for [panel = 1:6] {
    set ylabel labels[panel]
    at(first) = strcol("member") eq members[panel] && (!first || column("run") == 0) ? column("time") : NaN
    limit(sign) = sign * 3 * sqrt(column(axes[panel]."_variance"))
    plot data using (at(1)):(limit(-1)):(limit(1)) with filledcurves linecolor rgb "#cfe2f3", \
         "" using (at(0)):(column(axes[panel])) with dots linecolor rgb "#1560a8"
  }
}
unset multiplot
