package io.firesteel

import org.apache.spark.sql.SparkSessionExtensions

/** Name this class in `spark.sql.extensions`. The readers do not need it. */
final class FiresteelExtensions extends (SparkSessionExtensions => Unit) {
  override def apply(extensions: SparkSessionExtensions): Unit = ()
}
