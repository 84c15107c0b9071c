set multiplot title "A car's track from GPS, speed and yaw rate"
during(name) = column("outage") == 1 ? column(name) : NaN
set size ratio -1 0.58,0.96
set origin 0,0
set xlabel "east (m)"
set ylabel "north (m)"
set key below
plot data using "gps_east":"gps_north" with points pointtype 7 pointsize 0.6 linecolor rgb "#aaaaaa" title "GPS", \
     "" using "east":"north" @estimate title "estimate", \
     "" using (during("bridged_east")):"bridged_north" @second title "odometry alone"
set size noratio 0.42,0.96
set origin 0.58,0
set xlabel "time (s)"
set ylabel "distance from the estimate with GPS (m)"
plot data using "time":(0):(2 * column("sigma")) with filledcurves linecolor rgb "#cfe2f3" title "2σ", \
     "" using "time":"drift" @second title "with a 30 s outage"
unset multiplot
