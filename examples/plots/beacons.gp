set title "A simulated robot among beacons, with multipath and a kidnapping"
set xlabel "time (s)"
set ylabel "error of the place (m)"
set logscale y
set yrange [0.003:50]
set key below maxrows 1
set arrow from 60, graph 0 to 60, graph 1 nohead dashtype 2
set label "carried off" at 59, graph 0.95 right
plot data using "time":"trusting" @second title "no options", \
     "" using "time":"gated" @third title "a gate", \
     "" using "time":"robust" @estimate title "a gate, and inflate with Huber when lost"
