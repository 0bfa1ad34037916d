# A tracker's word that its car stands, although it has no state to show for it.
std_msgs/Header header
string car
bool leaving  # whether the tracker is shutting down, so that no more notices will come
