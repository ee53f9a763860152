package io.firesteel.internal.normalize

import java.util.{LinkedHashMap, Map => JavaMap}

/** A map that threads may share, which forgets what has gone unused for longest. */
private[normalize] final class RecentlyUsed[K, V](capacity: Int) {
  private val entries = new LinkedHashMap[K, V](16, 0.75f, true) {
    override def removeEldestEntry(eldest: JavaMap.Entry[K, V]): Boolean = size > capacity
  }

  def get(key: K): Option[V] = synchronized(Option(entries.get(key)))

  def put(key: K, value: V): V = synchronized {
    entries.put(key, value)
    value
  }
}
