local id, owner = unpack(ARGV)
require_primary()
if field(id, 'owner') ~= owner then return false end
return summary(id)
