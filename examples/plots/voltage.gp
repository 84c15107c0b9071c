set multiplot layout 2,2 title "A constant voltage from 50 simulated readings"
step(R) = column("R") == R ? column("step") : NaN
set xlabel "step"
set ylabel "voltage (V)"
set xrange [0:51]
set yrange [-0.9:0]
set key bottom right maxrows 2
do for [i = 1:3] {
  R = real(word("0.01 1 0.0001", i))
  if (i == 2) { unset key }
  set title sprintf("R = %g: %s", R, word("'the true noise' 'slow to believe' 'too quick to believe'", i))
  plot data using (step(R)):(low("estimate", "variance")):(high("estimate", "variance")) @band, \
       "" using (step(R)):"reading" @readings title "readings", \
       "" using (step(R)):"truth" @truth, \
       "" using (step(R)):"estimate" @estimate title "estimate"
}
set title "The variance P"
set ylabel "P (V²)"
set format y "%g"
set key on top right
set yrange [1e-5:100]
set logscale y
plot data using (step(0.01)):"variance" @estimate title "R = 0.01", \
     "" using (step(1)):"variance" @second title "R = 1", \
     "" using (step(0.0001)):"variance" @third title "R = 0.0001"
unset multiplot
