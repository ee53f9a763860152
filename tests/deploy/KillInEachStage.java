import java.io.File;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.util.Map;
import java.util.Timer;
import java.util.TimerTask;
import org.apache.spark.SparkConf;
import org.apache.spark.TaskContext;
import org.apache.spark.api.plugin.DriverPlugin;
import org.apache.spark.api.plugin.ExecutorPlugin;
import org.apache.spark.api.plugin.PluginContext;
import org.apache.spark.api.plugin.SparkPlugin;

/**
 * Halts the executor of one task in each stage: after `spark.kill.millis`, or else when the task's
 * work is done and the driver has not yet heard of it. It leaves a file named for the stage.
 */
public class KillInEachStage implements SparkPlugin, ExecutorPlugin {
  private SparkConf settings;
  private volatile boolean isDoomed;

  public DriverPlugin driverPlugin() {
    return null;
  }

  public ExecutorPlugin executorPlugin() {
    return this;
  }

  public void init(PluginContext context, Map<String, String> more) {
    settings = context.conf();
  }

  public void onTaskStart() {
    File mark = new File(settings.get("spark.kill.folder"), "" + TaskContext.get().stageId());
    try {
      isDoomed = mark.createNewFile();
    } catch (IOException error) {
      throw new UncheckedIOException(error);
    }
    if (isDoomed) {
      TimerTask halt =
          new TimerTask() {
            public void run() {
              Runtime.getRuntime().halt(137);
            }
          };
      new Timer().schedule(halt, settings.getLong("spark.kill.millis", 0));
    }
  }

  public void onTaskSucceeded() {
    if (isDoomed) Runtime.getRuntime().halt(137);
  }
}
