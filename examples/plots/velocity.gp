set multiplot layout 2,1 title "Velocity from simulated noisy positions"
set key top left
set lmargin 9
set ylabel "position (m)"
set size 1,0.36
set origin 0,0.6
plot data using "time":"reading" @readings title "readings", "" using "time":"position" @truth
set size 1,0.6
set origin 0,0
set xlabel "time (s)"
set ylabel "velocity (m/s)"
set yrange [-1:4.5]
plot data using "time":(low("kalman", "variance")):(high("kalman", "variance")) @band, \
     "" using "time":"difference" with points pointtype 7 pointsize 0.4 linecolor rgb "#aaaaaa" \
        title "finite differences (many off the scale)", \
     "" using "time":"average" @second title "moving average", \
     "" using "time":"kalman" @estimate title "Kalman filter", \
     "" using "time":"truth" @truth
unset multiplot
