local id, owner = unpack(ARGV)
if field(id, 'owner') == owner and is_active(id) then finish(id, 'cancelled') end
