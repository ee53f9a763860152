package io.firesteel.internal;

import org.apache.spark.sql.types.DataType;

/**
 * A format whose {@code save()} checks the types itself. Not part of the API.
 *
 * <p>It is Java because only Spark 4 has the method, and Scala would need to know which.
 */
public abstract class SavesAnyType extends SparkWritableFormat {
  public boolean supportsDataType(DataType kind) {
    return true;
  }
}
