local id, owner = unpack(ARGV)
if field(id, 'owner') ~= owner then return false end
return summary(id)
