# Read after examples/plots/style.gp, with name = "scaling".
set title "Predict and correct, 6 states and 3 readings in double, -O3 -march=native"
set xlabel "tracks in the bank"
set ylabel "speed-up per track over the textbook filter"
set logscale x
set xtics ("100" 1e2, "1,000" 1e3, "10,000" 1e4, "100,000" 1e5, "1,000,000" 1e6)
set xrange [80:1.25e6]
set yrange [0:]
set key top right
plot data using "tracks":"axes" @third title "independent axes", \
     "" using "tracks":"threads" @second title "full covariance, 2 threads", \
     "" using "tracks":"bank" @estimate title "full covariance"
