set multiplot title "Lidar and radar, fused"
of(filter, value) = strcol("filter") eq filter ? value : NaN
seen(radar, value) = strcol("filter") eq "extended" && column("radar") == radar ? value : NaN
set size 0.56,0.96
set origin 0,0
set xlabel "x (m)"
set ylabel "y (m)"
set key below maxrows 2 height 1
plot data using (seen(0, column("read_x"))):"read_y" @readings title "lidar", \
     "" using (seen(1, column("read_x"))):"read_y" with points pointtype 1 pointsize 0.6 linecolor rgb "#2e8b57" title "radar", \
     "" using (of("extended", column("x"))):"y" @second title "extended", \
     "" using (of("unscented", column("x"))):"y" @estimate title "unscented", \
     "" using (of("extended", column("true_x"))):"true_y" @truth
set key inside top right horizontal
set xlabel "time (s)"
set ylabel "error in x (m)"
set yrange [-0.6:0.6]
do for [i = 1:2] {
  filter = word("extended unscented", i)
  set size 0.44,0.48
  set origin 0.56,0.48 * (2 - i)
  set title filter
  plot data using (of(filter, column("time"))):(-2 * sqrt(column("variance"))):(2 * sqrt(column("variance"))) @band, \
       "" using (of(filter, column("time"))):"error" @estimate title "error"
}
unset multiplot
