<customUI xmlns="http://schemas.microsoft.com/office/2006/01/customui">
  <ribbon>
    <tabs>
      <tab id="hybridstorTab" label="hybridstor">
        <group id="hybridstorGroup" label="hybridstor">
          <!-- buttons -->
        </group>
      </tab>
    </tabs>
  </ribbon>
</customUI>
