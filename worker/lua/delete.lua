local id, owner = unpack(ARGV)
require_primary()  -- or a job that the replica lacks would pass for deleted
if field(id, 'owner') ~= owner then return false end

drop_steps(id)
local idempotency = field(id, 'idempotency')
if idempotency then redis.call('DEL', key('idempotency', idempotency)) end
redis.call('ZREM', key('status', field(id, 'status')), id .. '/' .. owner)
redis.call('ZREM', key('owner', owner), id)
return redis.call('UNLINK', key('job', id))
