"""Flying a recorded route on time. The track and the levels follow the recording; airspeed and fuel follow them."""
