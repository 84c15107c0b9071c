set multiplot layout 1,2 title "The running gain settles on the precomputed one"
set xlabel "step"
set ylabel "gain"
set yrange [0:*]
plot data using "step":"gain_0" @estimate title "position", \
     "" using "step":"gain_1" @second title "velocity (1/s)", \
     for [i = 0:1] "" using "step":(column("steady_".i)) with lines dashtype 2 linecolor rgb "black" title (i ? "steady state" : "")
set ylabel "position (m), simulated"
set yrange [*:*]
set key bottom left at graph 0.2,0.02
plot data using "step":(low("running", "variance")):(high("running", "variance")) @band, \
     "" using "step":"reading" @readings title "readings", \
     "" using "step":"truth" @truth, \
     "" using "step":"running" @estimate title "running gain", \
     "" using "step":"constant" @second title "constant gain"
unset multiplot
