-- Returns whether the step is still wanted. It is not once its job has ended, or another worker has committed it.
local id, step, lease_ms = unpack(ARGV)
if redis.call('HEXISTS', key('job', id, 'todo'), step) == 0 then
  redis.call('ZREM', key('leases'), id .. '/' .. step)
  return 0
end
redis.call('ZADD', key('leases'), 'XX', now + lease_ms, id .. '/' .. step)
return 1
