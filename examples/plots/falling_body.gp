set multiplot layout 2,2 title "A simulated falling body, of which only the velocity is read"
set xlabel "time (s)"
set key top left
set ylabel "velocity (m/s)"
plot data using "time":(low("velocity", "velocity_variance")):(high("velocity", "velocity_variance")) @band, \
     "" using "time":"reading" @readings title "readings", \
     "" using "time":"true_velocity" @truth, \
     "" using "time":"velocity" @estimate title "estimate"
set ylabel "distance (m)"
plot data using "time":(low("distance", "distance_variance")):(high("distance", "distance_variance")) @band, \
     "" using "time":"true_distance" @truth, \
     "" using "time":"distance" @estimate title "estimate"
set yrange [0:*]
set ylabel "variance of velocity (m²/s²)"
plot data using "time":"velocity_variance" @estimate notitle
set ylabel "variance of distance (m²)"
plot data using "time":"distance_variance" @estimate notitle
unset multiplot
