set terminal pngcairo size 1200,700 font "sans,11" noenhanced
stats data using (source = strcol("source"), column("frame")) nooutput
last_frame = STATS_max
set multiplot title "Tracks of ".source." boxes"
of(kind, name) = strcol("kind") eq kind ? column(name) : NaN
layers(across, up) = sprintf('data using (of("detection", "%s")):"%s" with points pointtype 1 pointsize 0.5 \
  linecolor rgb "#bbbbbb" title "detections", \
  "" using (of("track", "%s")):"%s":"id" with points pointtype 7 pointsize 0.6 linecolor variable title "tracks, a colour each", \
  "" using (of("truth", "%s")):"%s" with dots linecolor rgb "black" title "truth, if known"', across, up, across, up, across, up)

set size 0.62,0.96
set origin 0,0
set key top left horizontal outside
set xrange [0:last_frame + 1]
set xlabel "frame"
set ylabel "x (px)"
eval "plot ".layers("frame", "x")

set key off
set size 0.38,0.48
set origin 0.62,0.48
set ylabel "width (px)"
eval "plot ".layers("frame", "width")

set origin 0.62,0
set xrange [*:*]
set yrange [*:*] reverse
set xlabel "x (px)"
set ylabel "y (px)"
eval "plot ".layers("x", "y")
unset multiplot
