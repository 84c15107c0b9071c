set terminal pngcairo size 1200,700 font "sans,11" noenhanced
set multiplot title "Tracking simulated boxes through missed detections and clutter"
of(kind, name) = strcol("kind") eq kind ? column(name) : NaN
colour = 'linecolor variable'
set size 0.62,0.96
set origin 0,0
set xlabel "x (px)"
set ylabel "y (px)"
set xrange [0:1000]
set yrange [0:650]
set key below
plot data using (of("detection", "x")):"y" with points pointtype 1 pointsize 0.5 linecolor rgb "#bbbbbb" title "detections", \
     "" using (of("seen", "x")):"y":"id" with points pointtype 7 pointsize 0.7 @colour title "tracks, a colour each", \
     "" using (of("unseen", "x")):"y":"id" with points pointtype 6 pointsize 0.7 @colour title "unseen", \
     "" using (of("truth", "x")):"y" with dots linecolor rgb "black" title "truth"
set size 0.38,0.48
set origin 0.62,0.48
set xlabel "frame"
set xrange [0:200]
set yrange [0:*]
set key off
set ylabel "width (px)"
plot data using (of("seen", "frame")):"width":"id" with points pointtype 7 pointsize 0.5 @colour, \
     "" using (of("unseen", "frame")):"width":"id" with points pointtype 6 pointsize 0.5 @colour, \
     "" using (of("truth", "frame")):"width" with dots linecolor rgb "black"
set origin 0.62,0
set ylabel "error of the centre when seen (px)"
plot data using (of("seen", "frame")):"error":"id" with points pointtype 7 pointsize 0.5 @colour
unset multiplot
