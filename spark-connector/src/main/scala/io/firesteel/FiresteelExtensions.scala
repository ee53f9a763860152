package io.firesteel

import org.apache.spark.sql.SparkSessionExtensions

import io.firesteel.bridge.SparkLine
import io.firesteel.internal.registry.Extensions

/** Name this class in `spark.sql.extensions` to have the functions in SQL from the start, every
  * form of `expand_struct`, `REFRESH TABLE` on a DataFrame's view, and faster scans. It changes no
  * other query.
  */
final class FiresteelExtensions extends (SparkSessionExtensions => Unit) {
  override def apply(extensions: SparkSessionExtensions): Unit = {
    SparkLine.check()
    Extensions.addTo(extensions)
  }
}
